/** OX's namespaces, under the prefixes that the WSDL and the responses use. */
export const NAMESPACES = {
  tns: 'http://soap.copy.user.admin.openexchange.com',
  d: 'http://dataobjects.soap.admin.openexchange.com/xsd',
  r: 'http://dataobjects.rmi.admin.openexchange.com/xsd',
  e: 'http://exceptions.rmi.admin.openexchange.com/xsd',
  jr: 'http://rmi.java/xsd',
  jio: 'http://io.java/xsd',
} as const;

export const ENVELOPE_NAMESPACE = 'http://schemas.xmlsoap.org/soap/envelope/';
export const XSI_NAMESPACE = 'http://www.w3.org/2001/XMLSchema-instance';
export const SERVICE_PATH = '/webservices/OXUserCopyService';

export type Prefix = keyof typeof NAMESPACES;

export interface Field {
  readonly name: string;
  /** With its prefix, such as `xs:int` or `d:User`. */
  readonly type: string;
  readonly repeated: boolean;
}

/** A sequence of optional elements, which are in the namespace of the type. */
export interface ComplexType {
  readonly base?: string;
  readonly fields: readonly Field[];
}

/** Reads `name`, `name=type` and `name*`, where the star means "any number". The type defaults to a string. */
function sequence(list: string): ComplexType {
  const fields = (list.match(/\S+/g) ?? []).map((entry) => {
    const [name = '', type = 'string'] = entry.replace('*', '').split('=');
    return { name, type: type.includes(':') ? type : `xs:${type}`, repeated: entry.includes('*') };
  });
  return { fields };
}

const userFields = Array.from({ length: 20 }, (_, index) => `userfield${String(index + 1).padStart(2, '0')}`);
const plainException = { base: 'tns:Exception', fields: [] };

export const COPY_USER = sequence('user=d:User src=d:Context dest=d:Context auth=r:Credentials');
export const COPY_USER_RESPONSE = sequence('return=d:User');

/** The named types. The WSDL is written from them, and requests are checked against them. */
export const TYPES: Readonly<Record<string, ComplexType>> = {
  'r:Credentials': sequence('login password'),
  'd:Context': sequence(`
    average_size=long enabled=boolean filestoreId=int filestore_name id=int loginMappings* maxQuota=long name
    readDatabase=d:Database usedQuota=long userAttributes=d:SOAPStringMapMap writeDatabase=d:Database gabMode`),
  'd:User': sequence(`
    aliases* anniversary=date assistant_name birthday=date branches business_category categories cellular_telephone1
    cellular_telephone2 city_business city_home city_other commercial_register company contextadmin=boolean
    country_business country_home country_other defaultSenderAddress default_group=d:Group department display_name
    email1 email2 email3 employeeType fax_business fax_home fax_other folderTree=int given_name
    guiPreferencesForSoap=d:SOAPStringMap gui_spam_filter_enabled=boolean id=int imapLogin imapPort=int imapSchema
    imapServer imapServerString info instant_messenger1 instant_messenger2 language mail_folder_confirmed_ham_name
    mail_folder_confirmed_spam_name mail_folder_drafts_name mail_folder_sent_name mail_folder_spam_name
    mail_folder_trash_name mail_folder_archive_full_name mailenabled=boolean manager_name marital_status middle_name
    name nickname note number_of_children number_of_employee password passwordMech password_expired=boolean position
    postal_code_business postal_code_home postal_code_other primaryEmail profession room_number sales_volume
    smtpPort=int smtpSchema smtpServer smtpServerString spouse_name state_business state_home state_other
    street_business street_home street_other suffix sur_name tax_id telephone_assistant telephone_business1
    telephone_business2 telephone_callback telephone_car telephone_company telephone_home1 telephone_home2
    telephone_ip telephone_isdn telephone_other telephone_pager telephone_primary telephone_radio telephone_telex
    telephone_ttytdd timezone title uploadFileSizeLimit=int uploadFileSizeLimitPerFile=int url
    userAttributes=d:SOAPStringMapMap ${userFields.join(' ')} image1=base64Binary image1ContentType`),
  'd:Group': sequence('displayname id=int members*=int name'),
  'd:Database': sequence(`
    currentUnits=int driver id=int login master=boolean masterId=int maxUnits=int name password poolHardLimit=int
    poolInitial=int poolMax=int read_id=int scheme url`),
  'd:SOAPStringMap': sequence('entries*=d:Entry'),
  'd:Entry': sequence('key value'),
  'd:SOAPStringMapMap': sequence('entries*=d:SOAPMapEntry'),
  'd:SOAPMapEntry': sequence('key value=d:SOAPStringMap'),
  'tns:Exception': sequence('Exception=anyType'),
  'e:DatabaseUpdateException': plainException,
  'e:InvalidCredentialsException': plainException,
  'e:InvalidDataException': { base: 'tns:Exception', ...sequence('fieldnames=anyType objectname') },
  'e:NoSuchContextException': plainException,
  'e:NoSuchUserException': plainException,
  'e:StorageException': plainException,
  'e:UserExistsException': plainException,
  'jio:IOException': plainException,
  'jr:RemoteException': { base: 'jio:IOException', ...sequence('cause=anyType message') },
};

export function namespaceOf(type: string): string {
  return NAMESPACES[type.split(':')[0] as Prefix];
}

/** The attributes that declare all of OX's prefixes. */
export const PREFIX_DECLARATIONS = Object.entries(NAMESPACES)
  .map(([prefix, namespace]) => `xmlns:${prefix}="${namespace}"`)
  .join(' ');
