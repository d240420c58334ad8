package com.openexchange.admin.rmi.exceptions;

public class InvalidDataException extends AbstractAdminRmiException {
    private static final long serialVersionUID = 5803502090025698411L;
}
